# SQLite needs a block device, not a network file system.
apiVersion: v1
kind: PersistentVolumeClaim
metadata:
  name: envyfree-app
spec:
  accessModes: [ReadWriteOnce]
  resources:
    requests: {storage: 2Gi}
