# Times R's screening for screening.py. Arguments: the table (time, event, genes), a file for the result, and
# how many of the genes go through coxph and pec. All of them go through coxph.fit.
suppressMessages({ library(survival); library(prodlim); library(pec) })
arguments <- commandArgs(trailingOnly = TRUE)
cohort <- read.csv(arguments[1])
genes <- as.matrix(cohort[-(1:2)])
y <- Surv(cohort$time, cohort$event)
control <- coxph.control()

score <- function(gene) {
  one <- data.frame(time = cohort$time, event = cohort$event, x = genes[, gene])
  fit <- coxph(Surv(time, event) ~ x, one, x = TRUE)
  curve <- pec(list(cox = fit), Surv(time, event) ~ 1, one, cens.model = "marginal", start = 0,
               reference = FALSE, verbose = FALSE)
  c(aic = AIC(fit), ibs = as.numeric(crps(curve, times = max(one$time), start = 0)))
}
fit_only <- function(gene) {
  coxph.fit(genes[, gene, drop = FALSE], y, NULL, NULL, NULL, control, NULL, "efron", NULL, resid = FALSE)$loglik[2]
}
per_gene <- function(work, count) {
  work(1)  # loads what it needs
  seconds <- system.time(result <- sapply(seq_len(count), work))[["elapsed"]]
  list(result = result, seconds = seconds / count)
}

scored <- suppressWarnings(per_gene(score, as.integer(arguments[3])))
fitted <- suppressWarnings(per_gene(fit_only, ncol(genes)))
write.csv(data.frame(t(scored$result), score_seconds = scored$seconds, fit_seconds = fitted$seconds),
          arguments[2], row.names = FALSE)
