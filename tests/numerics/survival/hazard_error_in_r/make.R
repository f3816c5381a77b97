# Rscript make.R, in this folder. The error of a synthetic patient's cumulative hazard, by survfit.
library(survival)
set.seed(1)
score <- round(rnorm(80), 3)
entry <- round(runif(80, 0, 3))
time <- entry + ceiling(rexp(80, exp(0.8 * score) / 20))
cohort <- data.frame(entry, time, event = rbinom(80, 1, 0.7), score)
fit <- coxph(Surv(entry, time, event) ~ score, cohort, ties = "breslow")
errors <- do.call(rbind, lapply(c(-1.5, 0, 2), function(new) {
  curve <- summary(survfit(fit, data.frame(score = new), ctype = 1), times = c(5, 15, 30))
  data.frame(score = new, time = curve$time, error = curve$std.err / curve$surv / curve$cumhaz)
}))
write.csv(cohort, "cohort.csv", row.names = FALSE)
write.csv(errors, "errors.csv", row.names = FALSE)
