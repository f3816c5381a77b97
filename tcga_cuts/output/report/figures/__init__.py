"""Every figure: each is one matplotlib function of a typed record, for the page, the files and `plot()`."""
