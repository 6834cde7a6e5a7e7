"""The page in other languages: finding its texts, and the catalogues that translate them."""
