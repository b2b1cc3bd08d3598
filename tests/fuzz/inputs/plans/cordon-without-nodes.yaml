nodes: [{name: a, gpus: 1, model: none}]
cordon: [b]
