#!/bin/sh
# Succeeds if the server in this container is ready for jobs.
set -eu

address=$(echo "$INVSORT_HTTP" | sed 's/^0\.0\.0\.0:/127.0.0.1:/')
# The certificate is for the server's public name, and this request carries no secret.
exec curl --fail --silent --show-error --insecure --noproxy '*' --max-time 4 \
  "http${INVSORT_TLS_CERT:+s}://$address/readyz"
