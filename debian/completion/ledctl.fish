complete --command ledctl --no-files --wraps ledchainctl
