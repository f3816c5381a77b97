# Writes cohort.csv, a synthetic cohort with tied times and values, and values.csv, which is what
# survival makes of it. Run in this folder: Rscript make.R
library(survival)
set.seed(7)
n <- 160
d <- data.frame(
  sample = sprintf("S%03d", 1:n), GENE = round(rnorm(n), 1), OTHER = round(rnorm(n), 3),
  age = round(rnorm(n, 60, 9)), stage = sample(c("I", "II", "III"), n, TRUE),
  centre = sample(c("north", "south"), n, TRUE), arm = sample(c("drug", "placebo"), n, TRUE)
)
risk <- with(d, 0.4 * GENE + 0.03 * (age - 60) + 0.4 * (centre == "north") - 0.6 * (arm == "drug") * (GENE > 0))
death <- rexp(n, exp(risk) / 400)
censoring <- rexp(n, 1 / 700)
d$time <- ceiling(pmin(death, censoring))
d$event <- as.integer(death <= censoring)
d$entered <- floor(d$time * runif(n) * rbinom(n, 1, 0.5))
stopifnot(anyDuplicated(d$time[d$event == 1]) > 0)
write.csv(d, "cohort.csv", row.names = FALSE, quote = FALSE)

above <- function(shares) rowSums(outer(d$GENE, quantile(d$GENE, shares), ">"))
cuts <- list(median = above(0.5), tertiles = above(1:2 / 3), `25%,75%` = above(c(0.25, 0.75)),
             quartiles = above(1:3 / 4), `0.3` = as.numeric(d$GENE >= 0.3))
designs <- list(plain = c(0, 0, 0), covariates = c(1, 0, 0), strata = c(0, 1, 0), entry = c(0, 0, 1), all = c(1, 1, 1))
d$treated <- as.numeric(d$arm == "drug")
d$uncut <- as.numeric(scale(d$GENE))
rows <- list()
for (design in names(designs)) for (cut in names(cuts)) {
  has <- as.logical(designs[[design]])
  d$group <- factor(cuts[[cut]])
  formula_of <- function(terms, adjusted) {
    reformulate(c(terms, if (adjusted) c("age", "stage"), if (has[2]) "strata(centre)"),
                if (has[3]) "Surv(entered, time, event)" else "Surv(time, event)")
  }
  fit <- function(terms, adjusted, ...) coxph(formula_of(terms, adjusted), d, ...)
  keep <- function(what, adjusted, model, at, p) {
    s <- summary(model)
    rows[[length(rows) + 1]] <<- data.frame(
      design, cut, what, adjusted, hazard_ratio = s$conf.int[at, 1], ci_low = s$conf.int[at, 3],
      ci_high = s$conf.int[at, 4], p_value = s$coefficients[at, 5], overall_p = p,
      sizes = paste(table(d$group), collapse = " ")
    )
  }
  # survdiff has no delayed entry; the score test with exact ties is the same log-rank test.
  statistic <- if (has[3]) fit("group", FALSE, ties = "exact", iter.max = 0)$score else survdiff(formula_of("group", FALSE), d)$chisq
  logrank <- pchisq(statistic, nlevels(d$group) - 1, lower.tail = FALSE)
  for (adjusted in unique(c(FALSE, has[1]))) {
    keep("group", adjusted, fit("group", adjusted), seq_len(nlevels(d$group) - 1), logrank)
    keep("per_sd", adjusted, fit("uncut", adjusted), 1, NA)
  }
  within <- fit("group + group:treated", has[1])
  p <- anova(fit("group + treated", has[1]), fit("group * treated", has[1]))[2, 4]
  keep("treatment", has[1], within, grep("treated", names(coef(within))), p)
}
write.csv(do.call(rbind, rows), "values.csv", row.names = FALSE)
cat(R.version.string, "and survival", format(packageVersion("survival")), "\n", file = "versions.txt")
