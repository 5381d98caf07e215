# Each description completes the sentence "Expected …" in an error message. docs/config.md explains the keys.
$schema: https://json-schema.org/draft/2020-12/schema
type: object
additionalProperties: false
required: [studies]
properties:
  results_dir: {type: string, pattern: '^[^{}\n]+$', description: "a folder, with no braces in its name"}
  seed: {type: integer, minimum: 0, description: a whole number of at least 0}
  size: {enum: [quick, full], description: "'quick' or 'full'"}
  only:
    {type: [string, array], items: {type: string}, minItems: 1, description: "study names, separated by commas"}
  job_seconds: {type: number, exclusiveMinimum: 0, description: a positive number of seconds}
  studies:
    type: object
    minProperties: 1
    description: at least one named study
    additionalProperties: {$ref: "#/$defs/study"}

$defs:
  number: {type: [number, string]}  # a string is an expression
  matrix: {type: array, minItems: 1, items: {type: array, items: {type: number}}}
  level: {type: number, exclusiveMinimum: 0, maximum: 0.5}

  scenario:
    type: object
    description: "a mapping of settings, such as {hurst: [0.5, 0.8]}"
    additionalProperties: false
    properties: &settings
      hurst:
        description: "a list of exponents, {values, sizes}, {values, draw} or {from, to, count}"
        anyOf:
          - {type: array, minItems: 1, items: {$ref: "#/$defs/number"}}
          - type: object
            additionalProperties: false
            properties:
              values: {type: array, minItems: 1, items: {$ref: "#/$defs/number"}}
              sizes: {type: array, minItems: 1, items: {$ref: "#/$defs/number"}}
              draw: {$ref: "#/$defs/number"}
            required: [values]
            oneOf: [{required: [sizes]}, {required: [draw]}]
          - type: object
            additionalProperties: false
            properties:
              from: {$ref: "#/$defs/number"}
              to: {$ref: "#/$defs/number"}
              count: {$ref: "#/$defs/number"}
            required: [from, to, count]
      correlation:
        description: a number, or a matrix as a list of rows
        anyOf: [{$ref: "#/$defs/number"}, {$ref: "#/$defs/matrix"}]
      mixing:
        description: identity, orthogonal, near_diagonal, gaussian, or a matrix as a list of rows
        anyOf: [{type: string}, {$ref: "#/$defs/matrix"}]
      mixing_draw: {type: integer, minimum: 0, description: a whole number of at least 0}
      sample_sizes:
        {type: array, minItems: 1, items: {$ref: "#/$defs/number"}, description: "a list, such as [4096, 2^14]"}
      synthesis: {enum: [direct, full], description: "'direct' or 'full'"}
      innovations: {type: string, description: "gaussian, heavy_tailed or clustered"}
      noise: {$ref: "#/$defs/number", description: a number of at least 0}
      octaves:
        type: array
        minItems: 2
        maxItems: 2
        items: {$ref: "#/$defs/number"}
        description: "the first and last octave, such as [4, 8] or [6, log2(N) - 5]"
      wavelet: {type: string, description: "a wavelet's name, such as db3"}
      weights: {enum: [counts, uniform], description: "'counts' or 'uniform'"}
      estimators:
        type: array
        minItems: 1
        uniqueItems: true
        items: {type: string}
        description: "a list of estimators without repeats, such as [eigen_bc]"
      resamples: {type: integer, description: a whole number}
      block_length: {type: integer, minimum: 1, description: a whole number of at least 1}
      methods: {type: array, items: {type: string}, description: "a list of methods, such as [chi2, graph]"}
      alpha:
        description: a level in (0, 0.5], or a list of them
        anyOf: [{$ref: "#/$defs/level"}, {type: array, minItems: 1, items: {$ref: "#/$defs/level"}}]
      correction: {enum: [bh, by, bonferroni], description: "'bh', 'by' or 'bonferroni'"}
      replicates: {type: integer, minimum: 1, description: a whole number of at least 1}
      quick_replicates: {type: integer, minimum: 1, description: a whole number of at least 1}
      batch_size: {type: integer, minimum: 1, description: a whole number of at least 1}
      skip_nonexistent: {type: boolean, description: true or false}
      sweep:
        type: object
        description: "names, each with a list of values or {from, to, step}"
        additionalProperties:
          anyOf:
            - {type: array, minItems: 1, uniqueItems: true}
            - type: object
              additionalProperties: false
              required: [from, to, step]
              properties: {from: {type: number}, to: {type: number}, step: {type: number, exclusiveMinimum: 0}}

  study:
    type: object
    description: a mapping of settings and scenarios
    additionalProperties: false
    required: [scenarios]
    properties:
      <<: *settings
      description: {type: string, description: a line of text}
      outputs: {type: string, description: "the name of a set of figures and tables, such as standard"}
      scenarios:
        type: object
        minProperties: 1
        description: at least one named scenario
        additionalProperties: {$ref: "#/$defs/scenario"}
