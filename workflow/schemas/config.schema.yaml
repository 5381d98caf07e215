# For editors. `make reference` writes this file.
$defs:
  Correlations:
    additionalProperties: false
    properties:
      toeplitz:
        anyOf:
        - {type: number}
        - {type: string}
        default: 0
      within:
        anyOf:
        - {type: number}
        - {type: string}
        default: 0
      between:
        anyOf:
        - {type: number}
        - {type: string}
        default: 0
      sizes:
        default: []
        items:
          anyOf:
          - {type: number}
          - {type: string}
        minItems: 1
        type: array
      file: {default: '', type: string}
    type: object
  Exponents:
    additionalProperties: false
    properties:
      values:
        default: []
        items:
          anyOf:
          - {type: number}
          - {type: string}
        minItems: 1
        type: array
      sizes:
        default: []
        items:
          anyOf:
          - {type: number}
          - {type: string}
        minItems: 1
        type: array
      draw:
        anyOf:
        - {type: number}
        - {type: string}
        default: 0
      probabilities:
        default: []
        items:
          anyOf:
          - {type: number}
          - {type: string}
        minItems: 1
        type: array
      uniform:
        default: []
        items:
          anyOf:
          - {type: number}
          - {type: string}
        maxItems: 2
        minItems: 2
        type: array
      from:
        anyOf:
        - {type: number}
        - {type: string}
        default: 0
      to:
        anyOf:
        - {type: number}
        - {type: string}
        default: 0
      count:
        anyOf:
        - {type: number}
        - {type: string}
        default: 0
    type: object
  FigureEntry:
    properties:
      width:
        anyOf:
        - anyOf:
          - {type: number}
          - {type: string}
          minimum: 2
          maximum: 30
        - {type: 'null'}
        default: null
      height:
        anyOf:
        - anyOf:
          - {type: number}
          - {type: string}
          minimum: 1
          maximum: 30
        - {type: 'null'}
        default: null
      font:
        anyOf:
        - {type: string}
        - {type: 'null'}
        default: null
      font_size:
        anyOf:
        - anyOf:
          - {type: number}
          - {type: string}
          minimum: 4
          maximum: 40
        - {type: 'null'}
        default: null
      letters: {default: true, type: boolean}
      footnote:
        anyOf:
        - {type: boolean}
        - {type: string}
        default: true
      use: {default: '', type: string}
      caption: {default: '', type: string}
      where:
        additionalProperties: true
        default: {}
        type: object
      labels:
        additionalProperties: {type: string}
        default: {}
        type: object
      y: {default: '', type: string}
      x: {default: '', type: string}
      colour: {default: method, type: string}
      panels:
        default: []
      log:
        default: []
      limits:
        additionalProperties:
          maxItems: 2
          minItems: 2
          prefixItems:
          - anyOf:
            - {type: number}
            - {type: string}
          - anyOf:
            - {type: number}
            - {type: string}
          type: array
        default: {}
        propertyNames:
          enum: [x, y]
        type: object
    type: object
  MatrixFile:
    additionalProperties: false
    properties:
      file: {type: string}
    required: [file]
    type: object
  Mixing:
    additionalProperties: false
    properties:
      condition:
        anyOf:
        - {type: number}
        - {type: string}
        default: 1
      file: {default: '', type: string}
    type: object
  Range:
    additionalProperties: false
    properties:
      from:
        anyOf:
        - {type: number}
        - {type: string}
      to:
        anyOf:
        - {type: number}
        - {type: string}
      step:
        anyOf:
        - {type: number}
        - {type: string}
    required: [from, to, step]
    type: object
  Scenario:
    additionalProperties: false
    properties:
      sample_sizes:
        anyOf:
        - {}
        - {type: 'null'}
        default: null
      alpha:
        default: [0.01, 0.05, 0.1]
      correction:
        default: bh
        enum: [bh, by, bonferroni]
        type: string
      statistics:
        default: []
      measures:
        default: []
      replicates:
        anyOf:
        - {type: number}
        - {type: string}
        default: 100
      precision:
        additionalProperties:
          anyOf:
          - {type: number}
          - {type: string}
          minimum: 1.0e-100
        default: {}
        type: object
      solve:
        additionalProperties:
          anyOf:
          - {type: number}
          - {type: string}
          exclusiveMinimum: 0
          lt: 1
        default: {}
        type: object
      solve_up_to:
        anyOf:
        - {type: integer}
        - {type: string}
        default: 1048576
        minimum: 1
        maximum: 134217728
      quick_replicates:
        anyOf:
        - {type: number}
        - {type: string}
        default: 8
      batch_size:
        anyOf:
        - anyOf:
          - {type: integer}
          - {type: string}
          minimum: 1
        - {type: 'null'}
        default: null
      skip_nonexistent: {default: false, type: boolean}
      sweep:
        additionalProperties:
          anyOf:
          - {$ref: '#/$defs/Range'}
          - {}
        default: {}
        type: object
      hurst:
        anyOf:
        - items:
            anyOf:
            - {type: number}
            - {type: string}
          minItems: 1
          type: array
        - {$ref: '#/$defs/Exponents'}
        - {type: 'null'}
        default: null
      correlation:
        anyOf:
        - {type: number}
        - {type: string}
        - items:
            items:
              anyOf:
              - {type: number}
              - {type: string}
            type: array
          minItems: 1
          type: array
        - {$ref: '#/$defs/Correlations'}
        default: 0
      asymmetry:
        anyOf:
        - {type: number}
        - {type: string}
        - items:
            items:
              anyOf:
              - {type: number}
              - {type: string}
            type: array
          minItems: 1
          type: array
        - {$ref: '#/$defs/MatrixFile'}
        default: 0
      sensors:
        anyOf:
        - {type: number}
        - {type: string}
        - {type: 'null'}
        default: null
      mixing:
        anyOf:
        - {type: string}
        - items:
            items:
              anyOf:
              - {type: number}
              - {type: string}
            type: array
          minItems: 1
          type: array
        - {$ref: '#/$defs/Mixing'}
        default: identity
      mixing_draw:
        anyOf:
        - anyOf:
          - {type: integer}
          - {type: string}
          minimum: 0
        - {const: each, type: string}
        default: 0
      variances:
        anyOf:
        - items:
            anyOf:
            - {type: number}
            - {type: string}
          minItems: 1
          type: array
        - {type: 'null'}
        default: null
      innovations:
        default: gaussian
        enum: [gaussian, heavy_tailed, clustered]
        type: string
      model:
        anyOf:
        - {type: string}
        - {$ref: '#/$defs/Use'}
        - {type: 'null'}
        default: null
      noise:
        anyOf:
        - {type: number}
        - {type: string}
        default: 0
      noise_spread:
        anyOf:
        - {type: number}
        - {type: string}
        default: 1
      noise_correlation:
        anyOf:
        - {type: number}
        - {type: string}
        default: 0
      noise_innovations:
        default: gaussian
        enum: [gaussian, heavy_tailed, clustered]
        type: string
      truth:
        anyOf:
        - additionalProperties:
            anyOf:
            - {type: number}
            - {type: string}
            - items:
                anyOf:
                - {type: number}
                - {type: string}
              minItems: 1
              type: array
            - items:
                items:
                  anyOf:
                  - {type: number}
                  - {type: string}
                minItems: 1
                type: array
              minItems: 1
              type: array
          type: object
        - {type: 'null'}
        default: null
      wavelet: {default: db3, type: string}
      block_length:
        anyOf:
        - anyOf:
          - {type: integer}
          - {type: string}
          minimum: 1
        - {type: 'null'}
        default: null
      weights:
        default: counts
        enum: [counts, uniform]
        type: string
      estimators:
        anyOf:
        - {minItems: 1}
        - {type: 'null'}
        default: null
      methods:
        default: []
      synthesis:
        anyOf:
        - enum: [direct, full]
          type: string
        - {type: 'null'}
        default: null
      resamples:
        anyOf:
        - {type: integer}
        - {type: string}
        default: 500
      octaves:
        anyOf:
        - items:
            anyOf:
            - {type: number}
            - {type: string}
          maxItems: 2
          minItems: 2
          type: array
        - {type: 'null'}
        default: null
    type: object
  StudyEntry:
    additionalProperties: false
    properties:
      sample_sizes:
        anyOf:
        - {}
        - {type: 'null'}
        default: null
      alpha:
        default: [0.01, 0.05, 0.1]
      correction:
        default: bh
        enum: [bh, by, bonferroni]
        type: string
      statistics:
        default: []
      measures:
        default: []
      replicates:
        anyOf:
        - {type: number}
        - {type: string}
        default: 100
      precision:
        additionalProperties:
          anyOf:
          - {type: number}
          - {type: string}
          minimum: 1.0e-100
        default: {}
        type: object
      solve:
        additionalProperties:
          anyOf:
          - {type: number}
          - {type: string}
          exclusiveMinimum: 0
          lt: 1
        default: {}
        type: object
      solve_up_to:
        anyOf:
        - {type: integer}
        - {type: string}
        default: 1048576
        minimum: 1
        maximum: 134217728
      quick_replicates:
        anyOf:
        - {type: number}
        - {type: string}
        default: 8
      batch_size:
        anyOf:
        - anyOf:
          - {type: integer}
          - {type: string}
          minimum: 1
        - {type: 'null'}
        default: null
      skip_nonexistent: {default: false, type: boolean}
      sweep:
        additionalProperties:
          anyOf:
          - {$ref: '#/$defs/Range'}
          - {}
        default: {}
        type: object
      hurst:
        anyOf:
        - items:
            anyOf:
            - {type: number}
            - {type: string}
          minItems: 1
          type: array
        - {$ref: '#/$defs/Exponents'}
        - {type: 'null'}
        default: null
      correlation:
        anyOf:
        - {type: number}
        - {type: string}
        - items:
            items:
              anyOf:
              - {type: number}
              - {type: string}
            type: array
          minItems: 1
          type: array
        - {$ref: '#/$defs/Correlations'}
        default: 0
      asymmetry:
        anyOf:
        - {type: number}
        - {type: string}
        - items:
            items:
              anyOf:
              - {type: number}
              - {type: string}
            type: array
          minItems: 1
          type: array
        - {$ref: '#/$defs/MatrixFile'}
        default: 0
      sensors:
        anyOf:
        - {type: number}
        - {type: string}
        - {type: 'null'}
        default: null
      mixing:
        anyOf:
        - {type: string}
        - items:
            items:
              anyOf:
              - {type: number}
              - {type: string}
            type: array
          minItems: 1
          type: array
        - {$ref: '#/$defs/Mixing'}
        default: identity
      mixing_draw:
        anyOf:
        - anyOf:
          - {type: integer}
          - {type: string}
          minimum: 0
        - {const: each, type: string}
        default: 0
      variances:
        anyOf:
        - items:
            anyOf:
            - {type: number}
            - {type: string}
          minItems: 1
          type: array
        - {type: 'null'}
        default: null
      innovations:
        default: gaussian
        enum: [gaussian, heavy_tailed, clustered]
        type: string
      model:
        anyOf:
        - {type: string}
        - {$ref: '#/$defs/Use'}
        - {type: 'null'}
        default: null
      noise:
        anyOf:
        - {type: number}
        - {type: string}
        default: 0
      noise_spread:
        anyOf:
        - {type: number}
        - {type: string}
        default: 1
      noise_correlation:
        anyOf:
        - {type: number}
        - {type: string}
        default: 0
      noise_innovations:
        default: gaussian
        enum: [gaussian, heavy_tailed, clustered]
        type: string
      truth:
        anyOf:
        - additionalProperties:
            anyOf:
            - {type: number}
            - {type: string}
            - items:
                anyOf:
                - {type: number}
                - {type: string}
              minItems: 1
              type: array
            - items:
                items:
                  anyOf:
                  - {type: number}
                  - {type: string}
                minItems: 1
                type: array
              minItems: 1
              type: array
          type: object
        - {type: 'null'}
        default: null
      wavelet: {default: db3, type: string}
      block_length:
        anyOf:
        - anyOf:
          - {type: integer}
          - {type: string}
          minimum: 1
        - {type: 'null'}
        default: null
      weights:
        default: counts
        enum: [counts, uniform]
        type: string
      estimators:
        anyOf:
        - {minItems: 1}
        - {type: 'null'}
        default: null
      methods:
        default: []
      synthesis:
        anyOf:
        - enum: [direct, full]
          type: string
        - {type: 'null'}
        default: null
      resamples:
        anyOf:
        - {type: integer}
        - {type: string}
        default: 500
      octaves:
        anyOf:
        - items:
            anyOf:
            - {type: number}
            - {type: string}
          maxItems: 2
          minItems: 2
          type: array
        - {type: 'null'}
        default: null
      scenarios:
        additionalProperties: {$ref: '#/$defs/Scenario'}
        minProperties: 1
        type: object
      seed:
        anyOf:
        - anyOf:
          - {type: integer}
          - {type: string}
          minimum: 0
        - {type: 'null'}
        default: null
      baseline:
        default: []
      outputs:
        default: [standard]
      figures:
        additionalProperties: {$ref: '#/$defs/FigureEntry'}
        default: {}
        type: object
      tables:
        additionalProperties: {$ref: '#/$defs/TableEntry'}
        default: {}
        type: object
      components:
        additionalProperties:
          anyOf:
          - {type: string}
          - items: {type: string}
            minItems: 1
            type: array
        default: {}
        type: object
      published: {default: '', type: string}
      null_at:
        additionalProperties: true
        default: {}
        type: object
      style:
        $ref: '#/$defs/Style'
        default: {width: null, height: null, font: null, font_size: null, letters: true, footnote: true}
    required: [scenarios]
    type: object
  Style:
    additionalProperties: false
    properties:
      width:
        anyOf:
        - anyOf:
          - {type: number}
          - {type: string}
          minimum: 2
          maximum: 30
        - {type: 'null'}
        default: null
      height:
        anyOf:
        - anyOf:
          - {type: number}
          - {type: string}
          minimum: 1
          maximum: 30
        - {type: 'null'}
        default: null
      font:
        anyOf:
        - {type: string}
        - {type: 'null'}
        default: null
      font_size:
        anyOf:
        - anyOf:
          - {type: number}
          - {type: string}
          minimum: 4
          maximum: 40
        - {type: 'null'}
        default: null
      letters: {default: true, type: boolean}
      footnote:
        anyOf:
        - {type: boolean}
        - {type: string}
        default: true
    type: object
  TableEntry:
    properties:
      width:
        anyOf:
        - anyOf:
          - {type: number}
          - {type: string}
          minimum: 2
          maximum: 30
        - {type: 'null'}
        default: null
      height:
        anyOf:
        - anyOf:
          - {type: number}
          - {type: string}
          minimum: 1
          maximum: 30
        - {type: 'null'}
        default: null
      font:
        anyOf:
        - {type: string}
        - {type: 'null'}
        default: null
      font_size:
        anyOf:
        - anyOf:
          - {type: number}
          - {type: string}
          minimum: 4
          maximum: 40
        - {type: 'null'}
        default: null
      letters: {default: true, type: boolean}
      footnote:
        anyOf:
        - {type: boolean}
        - {type: string}
        default: true
      use: {default: '', type: string}
      caption: {default: '', type: string}
      where:
        additionalProperties: true
        default: {}
        type: object
      labels:
        additionalProperties: {type: string}
        default: {}
        type: object
      value:
        default: []
      rows:
        default: []
      columns:
        default: [method]
      decimals:
        anyOf:
        - anyOf:
          - {type: integer}
          - {type: string}
          minimum: 0
          maximum: 12
        - {type: 'null'}
        default: null
      errors: {default: true, type: boolean}
    type: object
  Use:
    additionalProperties: true
    properties:
      use: {type: string}
      name:
        anyOf:
        - {type: string}
        - {type: 'null'}
        default: null
      estimator:
        anyOf:
        - {type: string}
        - {type: 'null'}
        default: null
    required: [use]
    type: object
additionalProperties: false
properties:
  studies:
    additionalProperties: {$ref: '#/$defs/StudyEntry'}
    minProperties: 1
    type: object
  include:
    default: []
  plugins:
    default: []
  inputs:
    default: []
  results_dir: {default: results, pattern: '^[^{}\n\x00]+$', type: string}
  seed:
    anyOf:
    - {type: integer}
    - {type: string}
    default: 0
    minimum: 0
  size:
    default: full
    enum: [quick, full]
    type: string
  only:
    default: []
  job_seconds:
    anyOf:
    - anyOf:
      - {type: number}
      - {type: string}
      exclusiveMinimum: 0
    - {type: 'null'}
    default: null
  style:
    $ref: '#/$defs/Style'
    default: {width: null, height: null, font: null, font_size: null, letters: true, footnote: true}
required: [studies]
type: object
