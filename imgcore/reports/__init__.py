"""Tables and HTML reports. File names and other users' text stay text in every form."""
