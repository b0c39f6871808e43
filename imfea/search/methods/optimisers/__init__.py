"""What an island runs. One file each."""
