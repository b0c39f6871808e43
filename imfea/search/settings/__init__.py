"""Each setting, declared once, and the presets that make algorithms of them."""
