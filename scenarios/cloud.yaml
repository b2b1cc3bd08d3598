version: 1
name: A cluster in the cloud
description: >-
  A Kubernetes cluster with pending pods. ! plans the move that makes room for them, 6 lists the
  services, and I shows a pod's whole name.
model: H100-80GB
nodes:
  - {name: ip-10-0-41-207.eu-central-1.compute.internal, gpus: 2, zone: eu-central-1a}
  - {name: ip-10-0-43-18.eu-central-1.compute.internal, gpus: 2, zone: eu-central-1a}
  - {name: ip-10-0-87-140.eu-central-1.compute.internal, gpus: 2, zone: eu-central-1b}
services:
  - {name: assistant/chat, max_per_node: 1, max_surge: 1, priority: 100}
  - {name: assistant/guard, max_per_gpu: 1}
  - {name: search-prod/text-embeddings-inference, max_per_node: 2}
  - {name: search-prod/reranker}
  - {name: media/whisper}
workloads:
  - {name: assistant/chat-7c9d6f5b48-m8wzt, service: assistant/chat, profile: 4g.40gb,
     gpu: ip-10-0-41-207.eu-central-1.compute.internal/0, start: 0}
  - {name: search-prod/reranker-84f6c7d59b-h5n2c, service: search-prod/reranker, profile: 2g.20gb,
     gpu: ip-10-0-41-207.eu-central-1.compute.internal/0, start: 4}
  - {name: search-prod/text-embeddings-inference-6d5b87f9c4-x2k4q,
     service: search-prod/text-embeddings-inference, profile: 1g.10gb,
     gpu: ip-10-0-41-207.eu-central-1.compute.internal/0, start: 6}
  - {name: media/whisper-0, service: media/whisper, profile: 3g.40gb,
     gpu: ip-10-0-41-207.eu-central-1.compute.internal/1, start: 0}
  - {name: assistant/guard-58b7d9c6f4-9tq7v, service: assistant/guard, profile: 1g.10gb,
     gpu: ip-10-0-41-207.eu-central-1.compute.internal/1, start: 4}
  - {name: assistant/chat-7c9d6f5b48-d4r6j, service: assistant/chat, profile: 4g.40gb,
     gpu: ip-10-0-43-18.eu-central-1.compute.internal/0, start: 0}
  - {name: assistant/guard-58b7d9c6f4-k2b8s, service: assistant/guard, profile: 1g.10gb,
     gpu: ip-10-0-43-18.eu-central-1.compute.internal/0, start: 5}
  - {name: search-prod/text-embeddings-inference-6d5b87f9c4-p7f5w,
     service: search-prod/text-embeddings-inference, profile: 1g.10gb,
     gpu: ip-10-0-43-18.eu-central-1.compute.internal/1, start: 0}
  - {name: search-prod/reranker-84f6c7d59b-z6l9d, service: search-prod/reranker, profile: 2g.20gb,
     gpu: ip-10-0-43-18.eu-central-1.compute.internal/1, start: 2}
  - {name: search-prod/text-embeddings-inference-6d5b87f9c4-b4c8n,
     service: search-prod/text-embeddings-inference, profile: 1g.10gb,
     gpu: ip-10-0-87-140.eu-central-1.compute.internal/0, start: 1}
  - {name: search-prod/reranker-84f6c7d59b-t2v7g, service: search-prod/reranker, profile: 2g.20gb,
     gpu: ip-10-0-87-140.eu-central-1.compute.internal/0, start: 4}
  - {name: research/finetune-llama-8b-r7c2p, profile: 4g.40gb, ends_in: 90m,
     gpu: ip-10-0-87-140.eu-central-1.compute.internal/1, start: 0}
  - {name: assistant/guard-58b7d9c6f4-w5j4x, service: assistant/guard, profile: 1g.10gb,
     gpu: ip-10-0-87-140.eu-central-1.compute.internal/1, start: 6}
  - {name: assistant/chat-7c9d6f5b48-q9s2f, service: assistant/chat, profile: 4g.40gb}
  - {name: media/whisper-1, service: media/whisper, profile: 3g.40gb}
  - {name: search-prod/reranker-84f6c7d59b-f8m5k, service: search-prod/reranker, profile: 2g.20gb}
