# Writes a small synthetic cohort, and R's fit of each gene under each design. Run it in this folder.
library(survival)
set.seed(1)
n <- 80
d <- data.frame(age = round(rnorm(n, 60, 10)), grade = rbinom(n, 1, 0.4), stratum = sample(0:2, n, TRUE))
d$normal <- round(rnorm(n) + d$age / 10, 2)
d$skewed <- round(exp(2 * rnorm(n) + d$grade), 2)
d$outlier <- replace(round(runif(n), 2), 7, 1e5)
d$indicator <- rbinom(n, 1, 0.3)
risk <- (d$age - 60) / 20 + d$grade / 2 - d$outlier * (d$outlier < 2) + d$stratum / 2
d$time <- ceiling(12 * rexp(n, exp(risk)))
d$event <- rbinom(n, 1, 0.7)
d$entry <- floor(d$time * runif(n) * rbinom(n, 1, 0.6))
d$binary <- rbinom(n, 1, plogis(risk))
d$count <- rpois(n, exp(1 + risk))
d$continuous <- round(100 * (risk + rnorm(n)))
write.csv(d, "cohort.csv", row.names = FALSE)

designs <- c("covariates", "strata", "entry", "covariates strata", "strata entry", "covariates strata entry",
             "covariates binary", "covariates count", "covariates continuous")
families <- list(binary = binomial(), count = poisson(), continuous = gaussian())
fits <- NULL
for (design in designs) for (gene in c("normal", "skewed", "outlier", "indicator")) {
  has <- strsplit(design, " ")[[1]]
  terms <- c(gene, if ("covariates" %in% has) c("age", "grade"), if ("strata" %in% has) "strata(stratum)")
  family <- intersect(has, names(families))
  fit <- if (length(family)) {
    glm(reformulate(terms, family), families[[family]], d, control = list(epsilon = 1e-14, maxit = 200))
  } else {
    outcome <- if ("entry" %in% has) quote(Surv(entry, time, event)) else quote(Surv(time, event))
    coxph(reformulate(terms, outcome), d, eps = 1e-12, toler.chol = 1e-14, iter.max = 200)
  }
  fits <- rbind(fits, data.frame(design, gene, coef = coef(fit)[gene], se = sqrt(diag(vcov(fit))[gene]), aic = AIC(fit)))
}
write.csv(fits, "fits.csv", row.names = FALSE)
