apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: envyfree
spec:
  maxUnavailable: 1
  selector:
    matchLabels:
      app.kubernetes.io/name: envyfree
