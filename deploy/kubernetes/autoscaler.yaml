apiVersion: autoscaling/v2
kind: HorizontalPodAutoscaler
metadata:
  name: subspace-codes
  labels:
    app.kubernetes.io/name: subspace-codes
spec:
  scaleTargetRef:
    apiVersion: apps/v1
    kind: Deployment
    name: subspace-codes
  minReplicas: 2
  maxReplicas: 10
  metrics:
    - type: Resource
      resource:
        name: cpu
        target:
          type: Utilization
          averageUtilization: 70
