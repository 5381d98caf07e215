"""The compiled inner loops of the bootstrap. Only `ofbm_core.wavelet.bootstrap` calls them."""
