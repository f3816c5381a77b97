# Takes the pmethod. Writes the seconds a gene, then each gene's statistic, then each gene's estimate.
suppressMessages({
  library(survival)
  library(maxstat)
})
read <- function(name) readBin(paste0(name, ".bin"), "double", file.size(paste0(name, ".bin")) / 8)
cohort <- data.frame(time = read("time"), event = read("event"))
values <- matrix(read("values"), nrow(cohort))
seconds <- system.time(found <- apply(values, 2, function(x) {
  test <- maxstat.test(Surv(time, event) ~ x, cbind(cohort, x), smethod = "LogRank", pmethod = commandArgs(TRUE)[1])
  c(test$statistic, test$estimate)
}))[["elapsed"]]
writeBin(c(seconds / ncol(values), t(found)), "result.bin")
