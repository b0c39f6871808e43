"""How migration rates change. One file each."""
