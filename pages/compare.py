from imfea.ui.compare import modes
from imfea.ui.navigation import enter_through_app

enter_through_app()
modes.show()
