"""Marine survival in season, from coded-wire tags recovered in a fishery (Cox et al. 2003)."""
