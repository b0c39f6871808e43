"""The state that the loop works on, and the kernels and wiring that run it."""
