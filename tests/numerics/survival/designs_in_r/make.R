# Writes a synthetic cohort with ties, strata, late entry and a competing event, and what R's survival
# package (3.5) makes of it. Run in this folder: Rscript make.R
library(survival)
set.seed(1)
n <- 120
d <- data.frame(eta = round(rnorm(n), 1), age = round(rnorm(n), 2), stratum = rep(0:2, n / 3))
own <- rexp(n, exp(d$eta + d$stratum / 2)); other <- rexp(n, 0.6 * exp(d$age)); lost <- rexp(n, 0.5)
d$time <- ceiling(20 * pmin(own, other, lost))
d$kind <- ifelse(lost < pmin(own, other), 0, ifelse(own < other, 1, 2))
d$entry <- floor(d$time * runif(n) * rbinom(n, 1, 0.5))
write.csv(d, "cohort.csv", row.names = FALSE)

times <- c(2, 5, 10, 20)
found <- list()
keep <- function(name, value) found[[name]] <<- data.frame(name = name, value = sprintf("%.12g", value))
curve <- function(fit) summary(fit, times = times)

km <- curve(survfit(Surv(time, kind == 1) ~ 1, d, conf.type = "log-log"))
keep("km", c(km$surv, km$std.err, km$lower, km$upper, km$n.risk))
km <- curve(survfit(Surv(entry, time, kind == 1) ~ 1, d, conf.type = "log-log"))
keep("km_entry", c(km$surv, km$std.err, km$lower, km$upper, km$n.risk))
aj <- curve(survfit(Surv(time, factor(kind)) ~ 1, d))
keep("aj", c(aj$pstate[, 2], aj$std.err[, 2]))
keep("aj_entry", curve(survfit(Surv(entry, time, factor(kind)) ~ 1, d, id = seq_len(n)))$pstate[, 2])

c_index <- function(formula) { fit <- concordance(formula, d, reverse = TRUE); c(fit$concordance, sqrt(fit$var)) }
keep("c_strata", c_index(Surv(time, kind == 1) ~ eta + strata(stratum)))
keep("c_entry", c_index(Surv(entry, time, kind == 1) ~ eta))
keep("c_both", c_index(Surv(entry, time, kind == 1) ~ eta + strata(stratum)))
both <- concordance(coxph(Surv(time, kind == 1) ~ eta, d), coxph(Surv(time, kind == 1) ~ stratum, d))
keep("c_gain", c(-diff(both$concordance), sqrt(c(1, -1) %*% both$var %*% c(1, -1))))

d$group <- findInterval(d$age, c(-0.5, 0.5))
keep("log_rank", survdiff(Surv(time, kind == 1) ~ group + strata(stratum), d)$pvalue)
d$jittered <- d$time + seq_len(n) / 1000 # without ties, the log-rank test is Cox's score test
late <- coxph(Surv(entry, jittered, kind == 1) ~ factor(group), d)
keep("log_rank_entry", summary(late)$sctest["pvalue"])

fixed <- coxph(Surv(entry, time, kind == 1) ~ eta + strata(stratum), d, init = 1, iter.max = 0)
new <- data.frame(eta = 0.5, stratum = 0:2)
keep("survival_both", summary(survfit(fixed, new), times = times, extend = TRUE)$surv)

# Without ties, since survfit takes Breslow's baseline for a model of several states.
states <- coxph(list(Surv(jittered, factor(kind)) ~ 1, 1:2 ~ eta, 1:3 ~ age), d, id = seq_len(n))
keep("cause_coef", coef(states))
keep("incidence", curve(survfit(states, data.frame(eta = 0.5, age = 1)))$pstate[, 1, 2])
write.csv(do.call(rbind, found), "values.csv", row.names = FALSE, quote = FALSE)
