apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources:
  - coordinator.yaml
  - worker.yaml
images:
  # Where you pushed the image that deploy/Dockerfile builds.
  - name: mpscl
    newName: registry.example.org/mpscl
    newTag: 0.1.0
