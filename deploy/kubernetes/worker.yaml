apiVersion: apps/v1
kind: Deployment
metadata:
  name: mpscl-worker
spec:
  selector:
    matchLabels:
      app.kubernetes.io/name: mpscl-worker
  template:
    metadata:
      labels:
        app.kubernetes.io/name: mpscl-worker
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false
      # On SIGTERM a worker hands its tasks back, at no cost in attempts, and exits.
      terminationGracePeriodSeconds: 30
      securityContext:
        runAsNonRoot: true
        fsGroup: 10001
        seccompProfile:
          type: RuntimeDefault
      containers:
        # No probe: a worker takes no connections, and its leases expire if it hangs.
        - name: worker
          image: mpscl
          command:
            - mpscl-worker
            - --access-file=/etc/mpscl/access.json
            - --log-format=json
          # The worker reads its slots and memory from these limits: 4 solves of 2 GiB, each with its margin
          # of an eighth and 32 MiB, and what the worker keeps for itself.
          resources:
            limits:
              cpu: "4"
              memory: 10Gi
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities:
              drop: [ALL]
          volumeMounts:
            - name: access
              mountPath: /etc/mpscl
              readOnly: true
      volumes:
        # Neither the private key nor the database's password.
        - name: access
          secret:
            secretName: mpscl
            defaultMode: 288 # 0440
            items:
              - key: access.json
                path: access.json
---
apiVersion: autoscaling/v2
kind: HorizontalPodAutoscaler
metadata:
  name: mpscl-worker
spec:
  scaleTargetRef:
    apiVersion: apps/v1
    kind: Deployment
    name: mpscl-worker
  minReplicas: 1
  maxReplicas: 100
  metrics:
    # Needs an adapter that serves Prometheus' metrics to Kubernetes: see docs/deploy.md.
    - type: External
      external:
        metric:
          name: mpscl_tasks_waiting
        target:
          type: AverageValue
          averageValue: "100"
  behavior:
    scaleDown:
      # The queue empties before the last tasks end. Keep this above the time limit of a task.
      stabilizationWindowSeconds: 600
