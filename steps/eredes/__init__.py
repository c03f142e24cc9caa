"""The steps of E-REDES BTE meters."""
