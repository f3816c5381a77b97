"""How an option is declared. The declarations stand beside the code that uses them; see api/catalogue.py."""
