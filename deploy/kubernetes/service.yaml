apiVersion: v1
kind: Service
metadata:
  name: subspace-codes
  labels:
    app.kubernetes.io/name: subspace-codes
spec:
  selector:
    app.kubernetes.io/name: subspace-codes
  ports:
    - name: http
      port: 80
      targetPort: http
