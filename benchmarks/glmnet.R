# glmnet's side of path.py and tuning.py; see peers.py for the files.
suppressMessages({
  library(glmnet)
  library(survival)
})
arguments <- commandArgs(trailingOnly = TRUE)
read <- function(name) readBin(paste0(name, ".bin"), "double", file.size(paste0(name, ".bin")) / 8)
y <- Surv(read("time"), read("event"))
x <- matrix(read("x"), nrow(y))
timed <- function(call) system.time(call)[["elapsed"]]

if (arguments[1] == "path") {
  lambda <- read("lambdas")
  solve <- function() glmnet(x, y, "cox", lambda = lambda, standardize = FALSE, thresh = as.numeric(arguments[2]))
  coef <- as.matrix(solve()$beta)
  result <- c(median(replicate(3, timed(solve()))), coef)
} else {
  fold <- read("folds") + 1
  signed <- arguments[1] == "minilasso"
  seconds <- timed(fit <- suppressWarnings(cv.glmnet(
    x, y, family = "cox", foldid = fold, lower.limits = if (signed) 0 else -Inf, standardize = !signed
  )))
  result <- c(seconds, which.min(fit$cvm))
}
writeBin(result, "result.bin")
