"""The strategies of Shir and Emmerich's paper, and their ancestor."""
