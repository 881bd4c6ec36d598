# The program writes the function, so that it suits the installed click.
_LEDCHAINCTL_COMPLETE=fish_source ledchainctl | source
