# R's values for the demo cohort. Run by `python -m tests.reference.make`, which exports the cohort first.
packages <- c("survival", "prodlim", "pec", "glmnet", "mgcv", "maxstat")
for (package in packages) suppressMessages(library(package, character.only = TRUE))

folders <- commandArgs(trailingOnly = TRUE)
cohorts <- lapply(c(plain = "plain.csv", tied = "tied.csv"), function(file) {
  read.csv(file.path(folders[1], file), check.names = FALSE)
})
demo <- cohorts$plain
genes <- grep("^X", names(demo), value = TRUE)
survival_y <- Surv(demo$time, demo$event)

save_table <- function(table, name, digits = 12) {
  table[] <- lapply(table, function(x) if (is.double(x)) sprintf("%.*g", digits, x) else x)
  write.csv(table, file.path(folders[2], paste0(name, ".csv")), row.names = FALSE, quote = FALSE)
}
stack_rows <- function(items, row_of) do.call(rbind, lapply(items, row_of))
per_gene <- function(row_of) {
  stack_rows(names(cohorts), function(variant) stack_rows(genes, function(gene) {
    cohort <- cohorts[[variant]]
    one <- data.frame(time = cohort$time, event = cohort$event, x = cohort[[gene]])
    data.frame(variant, gene, row_of(one))
  }))
}

save_table(data.frame(
  software = c("R", packages),
  version = c(as.character(getRversion()), sapply(packages, function(p) packageDescription(p)$Version))
), "versions")

# Ten folds, dealt in turn to the censored and then to the dead.
fold <- integer(nrow(demo))
set.seed(1)
fold[order(demo$event, runif(nrow(demo)))] <- rep_len(1:10, nrow(demo))
save_table(data.frame(fold), "folds")

# ---- Cox models (Efron) and Brier scores ----

brier <- function(fit, data, horizon, ...) {
  curve <- pec(list(cox = fit), Surv(time, event) ~ 1, data, cens.model = "marginal", start = 0,
               reference = FALSE, verbose = FALSE, ...)
  as.numeric(crps(curve, times = horizon, start = 0))
}

save_table(per_gene(function(one) {
  fit <- coxph(Surv(time, event) ~ x, one, x = TRUE, control = coxph.control(eps = 1e-11))
  data.frame(coef = unname(coef(fit)), se = sqrt(vcov(fit)[1]), aic = AIC(fit),
             c_index = concordance(fit)$concordance, ibs = brier(fit, one, max(one$time)))
}), "screen")

# Five genes, fitted on folds 4 to 10 and scored on folds 1 to 3, whose own censoring curve pec uses.
save_table(stack_rows(names(cohorts), function(variant) {
  cohort <- cohorts[[variant]][c("time", "event", genes[1:5])]
  fit <- coxph(Surv(time, event) ~ ., cohort[fold > 3, ], x = TRUE)
  horizon <- unname(quantile(cohort$time, 0.8, type = 1))
  times <- sort(unique(cohort$time[cohort$time <= horizon]))
  data.frame(variant, horizon, ibs = brier(fit, cohort[fold <= 3, ], horizon, times = times, exact = FALSE))
}), "held_out_brier")

# ---- Maximally selected log-rank statistics ----

save_table(per_gene(function(one) {
  test <- maxstat.test(Surv(time, event) ~ x, one, smethod = "LogRank", pmethod = "Lau92")
  data.frame(statistic = unname(test$statistic), p_value = test$p.value, estimate = unname(test$estimate))
}), "maxstat")

# ---- Cox-GAM on the five genes of lowest AIC ----

aic <- sapply(genes, function(gene) AIC(coxph(survival_y ~ demo[[gene]])))
best <- names(sort(aic))[1:5]
smooths <- reformulate(sprintf("s(%s, bs = 'ps', k = 8)", best), "time")
fit <- gam(smooths, family = cox.ph(), data = demo, weights = event, method = "REML")
terms <- predict(fit, type = "terms", se.fit = TRUE)
save_table(data.frame(gene = best, edf = summary(fit)$edf), "gam_fit", 6)
save_table(setNames(data.frame(terms$fit, terms$se.fit), c(best, paste0(best, "_se"))), "gam_terms", 5)

# ---- Candidates and lasso paths ----

candidates <- lapply(demo[genes], function(x) {
  inner <- head(sort(unique(x))[-1], -1)
  count <- min(50, length(inner))
  unname(quantile(inner, seq_len(count) / (count + 1)))
})
save_table(data.frame(lapply(candidates, `length<-`, 50), check.names = FALSE), "candidates", 17)

indicators <- function(chosen) {
  do.call(cbind, lapply(chosen, function(gene) outer(demo[[gene]], candidates[[gene]], ">=") * 1))
}

# Mean negative log-likelihoods without their constants; Breslow ties.
losses <- list(
  cox = function(y, eta) {
    at_risk <- sapply(y[, "time"], function(time) sum(exp(eta[y[, "time"] >= time])))
    mean(y[, "status"] * (log(at_risk) - eta))
  },
  binomial = function(y, eta) mean(log1p(exp(eta)) - y * eta),
  poisson = function(y, eta) mean(exp(eta) - y * eta),
  gaussian = function(y, eta) mean((y - eta)^2) / 2
)

# The first 35 of 100 log-spaced penalties from the largest useful one down to 0.01 of it.
lasso_path <- function(model, x, y, family, factor = rep(1, ncol(x))) {
  largest <- glmnet(x, y, family, penalty.factor = factor, nlambda = 5, lambda.min.ratio = 0.9)$lambda[1]
  lambda <- largest * 0.01^((0:34) / 99)
  fit <- glmnet(x, y, family, penalty.factor = factor, lambda = lambda, thresh = 1e-14, maxit = 1e8)
  stopifnot(length(fit$lambda) == length(lambda))
  # glmnet divides the penalty factors by their mean, and standardises with the population SD.
  effective <- lambda / mean(factor)
  sd <- sqrt(colMeans(x^2) - colMeans(x)^2)
  loss <- apply(predict(fit, x), 2, function(eta) losses[[family]](y, eta))
  penalty <- effective * colSums(abs(as.matrix(fit$beta)) * sd * factor)
  data.frame(model, lambda = effective, objective = loss + penalty, nonzero = fit$df)
}

all_genes <- indicators(genes)
first_genes <- indicators(genes[1:20])
count <- ncol(all_genes)
paths <- rbind(
  lasso_path("plain", all_genes, survival_y, "cox"),
  lasso_path("covariates", cbind(all_genes, demo$age, demo$size), survival_y, "cox", c(rep(1, count), 0, 0)),
  lasso_path("weighted", all_genes, survival_y, "cox", 0.5 + (seq_len(count) - 1) %% 7 / 4),
  lasso_path("binary", first_genes, demo$er, "binomial"),
  lasso_path("count", first_genes, demo$grade, "poisson"),
  lasso_path("continuous", first_genes, demo$size, "gaussian")
)
save_table(paths, "paths", 15)

cv <- cv.glmnet(all_genes, survival_y, family = "cox", foldid = fold,
                lambda = paths$lambda[paths$model == "plain"], thresh = 1e-13, maxit = 1e8)
save_table(data.frame(lambda = cv$lambda, cv_mean = cv$cvm, cv_se = cv$cvsd), "cv", 15)
