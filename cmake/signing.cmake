vitalkit_optional(SODIUM sodium.h sodium)
