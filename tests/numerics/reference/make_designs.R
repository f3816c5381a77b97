# A synthetic cohort with ties, strata and delayed entry, and what coxph and glmnet make of it.
# Run from this folder: Rscript make_designs.R
suppressMessages({library(survival); library(glmnet)})
set.seed(1)
n <- 150
x <- matrix(round(rnorm(3 * n), 2), n, dimnames = list(NULL, c("a", "b", "c")))
stratum <- sample(0:2, n, replace = TRUE)
entry <- rbinom(n, 1, 0.7) * pmax(0, round(4 + 2 * x[, "c"] + rnorm(n)))
death <- ceiling(rexp(n, exp(0.7 * x[, "a"] - 0.9 * (x[, "b"] >= 0) + stratum / 2) / 10))
censoring <- ceiling(runif(n, 0, 20))
cohort <- data.frame(x, stratum, entry, time = entry + pmin(death, censoring), event = 1 * (death <= censoring))

indicators <- 1 * (x[, rep(1:3, each = 5)] >= rep(rep(c(-1, -0.5, 0, 0.5, 1), 3), each = n))
scaled <- scale(indicators) * sqrt(n / (n - 1))
lambdas <- c(0.15, 0.08, 0.04, 0.01)
glmnet.control(epsnr = 1e-13, mxitnr = 1000, fdev = 0)

values <- list()
for (design in c("strata", "entry", "both")) {
  keep <- function(ties, what, value) values[[length(values) + 1]] <<- data.frame(design, ties, what, value)
  y <- with(cohort, if (design == "strata") Surv(time, event) else Surv(entry, time, event))
  group <- if (design == "entry") rep(0, n) else stratum
  for (ties in c("efron", "breslow")) {
    fit <- coxph(y ~ x + strata(group), ties = ties, control = coxph.control(eps = 1e-11))
    keep(ties, "coef", unname(coef(fit)))
    keep(ties, "se", unname(sqrt(diag(vcov(fit)))))
    keep(ties, "log_likelihood", fit$loglik[2])
    keep(ties, "residual", head(unname(residuals(fit)), 10))
    base <- basehaz(fit, centered = FALSE)
    for (own in split(base, if (design == "entry") 0 else base$strata))
      keep(ties, "baseline", own$hazard[diff(c(0, own$hazard)) > 0])
  }
  path <- glmnet(scaled, if (design == "entry") y else stratifySurv(y, group), family = "cox",
                 lambda = lambdas, standardize = FALSE, thresh = 1e-14)
  for (step in seq_along(lambdas)) {
    beta <- path$beta[, step]
    loss <- -coxph(y ~ offset(drop(scaled %*% beta)) + strata(group), ties = "breslow")$loglik / n
    keep("breslow", "objective", loss + lambdas[step] * sum(abs(beta)))
  }
}
write.csv(cohort, "r_values/designs_cohort.csv", row.names = FALSE, quote = FALSE)
write.csv(do.call(rbind, values), "r_values/designs.csv", row.names = FALSE, quote = FALSE)
