# Times glmnet on the raw float64 matrix on standard input, whose last column is y, and prints JSON.
suppressMessages(library(glmnet))

arguments <- as.list(as.numeric(commandArgs(trailingOnly = TRUE)[-1])) # there is one task
names(arguments) <- c("rows", "cols", "runs", "slow_runs", "alpha", "gram", "tolerance")

with(arguments, {
  input <- file("stdin", "rb")
  data <- matrix(readBin(input, "double", rows * cols), rows, cols, byrow = TRUE)
  close(input)
  x <- data[, -cols]
  y <- data[, cols]
  type <- if (gram == 1) "covariance" else "naive"
  # A thousand passes over X cost more than forming its Gram matrix, so more cannot win.
  passes <- if (gram == 1) 1e7 else 1e3
  # Where the Gram matrix pays, so do warm starts along a path down from the largest useful alpha.
  largest <- max(abs(crossprod(x, y - mean(y)))) / rows
  path <- if (gram == 1) alpha * (largest / alpha)^((19:0) / 20) else alpha

  times <- c()
  while (length(times) < if (length(times) > 0 && min(times) > 1) slow_runs else runs) {
    began <- Sys.time()
    fit <- glmnet(x, y, lambda = path, standardize = FALSE, type.gaussian = type, thresh = tolerance, maxit = passes)
    times <- c(times, as.numeric(Sys.time() - began, units = "secs"))
  }
  cat(sprintf(
    '{"name": "glmnet %s, %s, thresh=%g", "seconds": %.17g, "capped": %s, "answer": [%s]}',
    packageVersion("glmnet"), type, tolerance, median(times), tolower(fit$jerr != 0),
    paste(sprintf("%.17g", fit$beta[, ncol(fit$beta)]), collapse = ", ")
  ))
})
