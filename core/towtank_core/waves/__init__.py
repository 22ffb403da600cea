"""What does the sea add? Spectra, and the responses measured in regular waves."""
