# make picture draws the schedule that the README shows.
.PHONY: picture
picture: build
	bin/cumulus solve example:refit --workers 1 --chart docs/schedule.svg
