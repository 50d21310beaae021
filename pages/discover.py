from nogam.ui.page import begin_page

begin_page("discover", "")
