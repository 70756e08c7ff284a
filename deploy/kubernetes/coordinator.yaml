apiVersion: v1
kind: Service
metadata:
  name: mpscl-coordinator
spec:
  selector:
    app.kubernetes.io/name: mpscl-coordinator
  ports:
    - name: grpc
      port: 7441
      targetPort: grpc
    - name: metrics
      port: 9090
      targetPort: metrics
---
apiVersion: apps/v1
kind: Deployment
metadata:
  name: mpscl-coordinator
spec:
  # All state is in PostgreSQL, so either one may die at any moment.
  replicas: 2
  selector:
    matchLabels:
      app.kubernetes.io/name: mpscl-coordinator
  template:
    metadata:
      labels:
        app.kubernetes.io/name: mpscl-coordinator
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false
      terminationGracePeriodSeconds: 30
      securityContext:
        runAsNonRoot: true
        fsGroup: 10001
        seccompProfile:
          type: RuntimeDefault
      containers:
        - name: coordinator
          image: mpscl
          command:
            - mpscl-server
            - --listen=0.0.0.0:7441
            - --advertise=mpscl-coordinator:7441
            - --metrics-listen=0.0.0.0:9090
            - --access-file=/etc/mpscl/access.json
            - --log-format=json
          env:
            - name: MPSCL_STORE
              valueFrom:
                secretKeyRef:
                  name: mpscl
                  key: store
          ports:
            - name: grpc
              containerPort: 7441
            - name: metrics
              containerPort: 9090
          # Over HTTP, because the kubelet's gRPC probe cannot speak TLS.
          startupProbe:
            httpGet:
              path: /healthz
              port: metrics
            periodSeconds: 2
            failureThreshold: 150
          livenessProbe:
            httpGet:
              path: /healthz
              port: metrics
            timeoutSeconds: 5
          readinessProbe:
            httpGet:
              path: /readyz
              port: metrics
            timeoutSeconds: 5
          resources:
            requests:
              cpu: "1"
              memory: 512Mi
            limits:
              cpu: "2"
              memory: 2Gi
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities:
              drop: [ALL]
          volumeMounts:
            - name: access
              mountPath: /etc/mpscl
              readOnly: true
            - name: tmp
              mountPath: /tmp
      volumes:
        - name: access
          secret:
            secretName: mpscl
            defaultMode: 288 # 0440
            items:
              - key: access.json
                path: access.json
              - key: access.json.key
                path: access.json.key
        - name: tmp
          emptyDir: {}
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: mpscl-coordinator
spec:
  maxUnavailable: 1
  selector:
    matchLabels:
      app.kubernetes.io/name: mpscl-coordinator
