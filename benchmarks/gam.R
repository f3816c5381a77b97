# Fits mgcv's Cox-GAM for gam.py. Arguments: the table (time, event, genes), a file for the result, threads.
suppressMessages(library(mgcv))
arguments <- commandArgs(trailingOnly = TRUE)
cohort <- read.csv(arguments[1])
genes <- setdiff(names(cohort), c("time", "event"))
smooths <- reformulate(sprintf("s(%s, bs = 'ps', k = 8)", genes), "time")
seconds <- system.time(
  fit <- gam(smooths, family = cox.ph(), data = cohort, weights = event, method = "REML",
             control = gam.control(nthreads = as.integer(arguments[3])))
)[["elapsed"]]
write.csv(data.frame(seconds, edf = sum(fit$edf), eta = predict(fit)), arguments[2], row.names = FALSE)
