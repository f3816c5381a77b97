"""A module for each subject, whose OPTIONS the catalogue finds. Keep them light: --help imports them all."""
