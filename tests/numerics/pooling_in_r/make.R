# Rscript make.R, in this folder. Synthetic estimates, pooled by metafor.
library(metafor)
set.seed(1)
studies <- pooled <- NULL
for (case in 1:12) {
  count <- c(2, 3, 5, 12)[(case - 1) %% 4 + 1]
  se <- round(runif(count, 0.08, 0.4), 4)
  value <- round(rnorm(count, 0.3, sqrt(se^2 + c(0, 0.02, 0.3)[(case - 1) %/% 4 + 1])), 4)
  fit <- rma(yi = value, sei = se, method = "DL", test = "knha")
  studies <- rbind(studies, data.frame(case, value, se))
  pooled <- rbind(pooled, data.frame(
    case, value = fit$b[1], se = fit$se, low = fit$ci.lb, high = fit$ci.ub, p_value = fit$pval,
    tau_squared = fit$tau2, i_squared = fit$I2 / 100, heterogeneity_p = fit$QEp
  ))
}
write.csv(studies, "studies.csv", row.names = FALSE)
write.csv(pooled, "pooled.csv", row.names = FALSE)
