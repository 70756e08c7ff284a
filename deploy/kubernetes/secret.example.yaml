# The shape of the one secret. kustomization.yaml leaves this file out: make the real one with
# `kubectl create secret`, as docs/deploy.md shows, and keep it out of version control.
apiVersion: v1
kind: Secret
metadata:
  name: mpscl
type: Opaque
stringData:
  store: postgres://USER:PASSWORD@HOST/DATABASE?sslmode=verify-full
  access.json: what `mpscl-server --write-access-only` wrote to access.json
  access.json.key: what it wrote to access.json.key
