# A synthetic cohort with ties, missing stages, strata, delayed entry and competing events, and R's
# Table 1, Table 2 and net benefit for it. Run from this folder: Rscript make_reference.R
suppressMessages({library(survival); library(splines)})
set.seed(1)
n <- 300
cohort <- data.frame(
  genes = round(rnorm(n), 2), age = round(rnorm(n, 60, 10)), size = round(runif(n, 5, 60)),
  stage = factor(sample(c("I", "II", "III"), n, TRUE)), sex = factor(sample(c("female", "male"), n, TRUE)),
  stratum = sample(0:2, n, TRUE), entry = rbinom(n, 1, 0.5) * sample(1:4, n, TRUE))
eta <- with(cohort, 0.5 * genes + 0.03 * (age - 60) + 0.5 * as.integer(stage) + ((size - 30) / 20)^2 - 1.5)
death <- ceiling(rexp(n, exp(eta + cohort$stratum / 3) / 25))
other <- ceiling(rexp(n, 1 / 60))
censoring <- ceiling(runif(n, 0, 50))
cohort$time <- cohort$entry + pmin(death, other, censoring)
cohort$status <- ifelse(death <= pmin(other, censoring), 1, ifelse(other <= censoring, 2, 0))
cohort$risk <- round(1 - exp(-0.5 * exp(eta)), 2)
cohort$stage[sample(n, 25)] <- NA
cohort$group <- cut(cohort$genes, c(-Inf, -0.5, 0.5, Inf), c("low", "intermediate", "high"))
write.csv(cohort, "r_values/cohort.csv", row.names = FALSE, quote = FALSE, na = "")

cox <- curves <- list()
for (design in c("plain", "strata", "entry", "competing", "all")) {
  own <- cohort
  if (!design %in% c("strata", "all")) own$stratum <- 0
  if (!design %in% c("entry", "all")) own$entry <- 0
  if (!design %in% c("competing", "all")) own$status[own$status == 2] <- 0
  factors <- c("genes", "age", "stage", "sex")
  for (terms in c(as.list(factors), list(factors))) {
    formula <- reformulate(c(terms, "strata(stratum)"), "Surv(entry, time, status == 1)")
    fit <- summary(coxph(formula, own, control = coxph.control(eps = 1e-11)))
    cox[[length(cox) + 1]] <- data.frame(
      design, term = rownames(fit$conf.int), adjusted = length(terms) > 1, n = fit$n, events = fit$nevent,
      hazard_ratio = fit$conf.int[, 1], ci_low = fit$conf.int[, 3], ci_high = fit$conf.int[, 4],
      p_value = fit$coefficients[, 5])
  }
  for (model in c("all", "genes")) for (threshold in 1:12 * 5 / 100) {
    acted_on <- own[model == "all" | own$risk >= threshold, ]
    acted_on$id <- seq_len(nrow(acted_on))
    fit <- survfit(Surv(entry, time, factor(status, 0:2)) ~ 1, acted_on, id = id)
    risk <- summary(fit, times = 15)$pstate[, 2]
    net_benefit <- nrow(acted_on) / n * (risk - (1 - risk) * threshold / (1 - threshold))
    curves[[length(curves) + 1]] <- data.frame(design, model, threshold, net_benefit)
  }
}
write.csv(do.call(rbind, cox), "r_values/cox.csv", row.names = FALSE, quote = FALSE)
write.csv(do.call(rbind, curves), "r_values/net_benefit.csv", row.names = FALSE, quote = FALSE)

# A natural spline of size, as the hazard ratio of each outer knot against the middle one.
knots <- sort(cohort$size)[1 + round(c(0.1, 0.5, 0.9) * (n - 1))]
basis <- function(x) ns(x, knots = knots[2], Boundary.knots = knots[-2])
fit <- coxph(Surv(time, status == 1) ~ basis(size), cohort, control = coxph.control(eps = 1e-11))
contrast <- basis(knots[-2]) - basis(rep(knots[2], 2))
log_ratio <- drop(contrast %*% coef(fit))
reach <- qnorm(0.975) * sqrt(diag(contrast %*% vcov(fit) %*% t(contrast)))
write.csv(data.frame(at = knots[-2], against = knots[[2]], hazard_ratio = exp(log_ratio),
                     ci_low = exp(log_ratio - reach), ci_high = exp(log_ratio + reach)),
          "r_values/curved.csv", row.names = FALSE, quote = FALSE)

p_values <- with(cohort, c(age = kruskal.test(age, group)$p.value, stage = chisq.test(stage, group)$p.value))
write.csv(data.frame(factor = names(p_values), p_value = p_values), "r_values/groups.csv",
          row.names = FALSE, quote = FALSE)
