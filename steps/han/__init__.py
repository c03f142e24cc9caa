"""The E-REDES HAN port."""
