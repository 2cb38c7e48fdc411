# lme4's side of crossed.py. Arguments: a CSV file and the number of repeats.
suppressMessages(library(lme4))
arguments <- commandArgs(trailingOnly = TRUE)
records <- read.csv(arguments[1])
seconds <- Inf
for (attempt in seq_len(as.integer(arguments[2]))) {
  taken <- system.time(
    fit <- lmer(y ~ magnitude + distance + (1 | event) + (1 | station), records,
                control = lmerControl(calc.derivs = FALSE))
  )
  seconds <- min(seconds, taken[["elapsed"]])
}
variances <- VarCorr(fit)
cat(sprintf("%.8f", c(seconds, sqrt(variances$event[1]), sqrt(variances$station[1]), sigma(fit))), "\n")
