# R's vars on statsmodels' macrodata. It writes vars_answers.txt, which test_vars.py reads.
#
#   Rscript vars_answers.R MACRODATA_CSV > vars_answers.txt
#
# The file is statsmodels/datasets/macrodata/macrodata.csv, where statsmodels is installed.
# Each line has a name, an array's dimensions, and its entries with the first index fastest.

suppressPackageStartupMessages(library(vars))

put <- function(name, x) {
  shape <- if (is.null(dim(x))) length(x) else dim(x)
  cat(name, paste(shape, collapse = "x"), sprintf("%.12g", as.numeric(x)))
  cat("\n")
}
stacked <- function(matrices) simplify2array(matrices)

raw <- read.csv(commandArgs(trailingOnly = TRUE)[1])
y <- cbind(
  growth = 400 * diff(log(raw$realgdp)),
  unemp = raw$unemp[-1],
  infl = raw$infl[-1],
  rate = raw$tbilrate[-1]
)
spending <- cbind(spending = 100 * diff(log(raw$realgovt)))
later <- cbind(spending = seq(-1, 1, length.out = 8))

cat("#", R.version.string, "with vars", format(packageVersion("vars")), fill = TRUE)
put("data_sums", colSums(cbind(y, spending)))

# Least squares, lag selection and forecasts, for each kind of deterministic term.
cases <- list(
  const = list(type = "const"),
  both = list(type = "both"),
  none = list(type = "none"),
  exog = list(type = "const", exogen = spending)
)
for (case in names(cases)) {
  fit <- do.call(VAR, c(list(y, p = 3), cases[[case]]))
  orders <- do.call(VARselect, c(list(y, lag.max = 8), cases[[case]]))
  forecast <- predict(fit, n.ahead = 8, ci = 0.9, dumvar = if (case == "exog") later)
  put(paste0(case, "/params"), Bcoef(fit))
  put(paste0(case, "/bse"), t(sapply(coef(fit), function(table) table[, "Std. Error"])))
  put(paste0(case, "/llf"), logLik(fit))
  put(paste0(case, "/roots"), roots(fit))
  put(paste0(case, "/responses"), Psi(fit, 8))
  put(paste0(case, "/criteria"), orders$criteria)
  put(paste0(case, "/orders"), orders$selection)
  put(paste0(case, "/forecast"), stacked(forecast$fcst)[, 1:3, ])
}

fit <- VAR(y, p = 3)
put("sigma", summary(fit)$covres)
put("shares", stacked(fevd(fit, 8)))
put("granger", unlist(causality(fit, "rate")$Granger[c("statistic", "p.value")]))
put("whiteness", unlist(serial.test(fit, 16)$serial[c("statistic", "p.value")]))
put("normality", normality.test(fit)$jb.mul$JB$statistic)

structural <- function(name, shocks) {
  put(paste0(name, "/responses"), Phi(shocks, 8))
  put(paste0(name, "/shares"), stacked(fevd(shocks, 8)))
}

# Long-run restrictions, on growth and unemployment as in Blanchard and Quah (1989).
long_run <- BQ(VAR(y[, 1:2], p = 4))
structural("long_run", long_run)
put("long_run/effects", long_run$LRIM)

# A, B and AB models. Each is over-identified.
pattern <- function(...) matrix(c(...), 4, byrow = TRUE)
models <- list(
  a = list(Amat = pattern(NA, 0, 0, 0, NA, NA, 0, 0, NA, 0, NA, NA, NA, NA, 0, NA)),
  b = list(Bmat = pattern(NA, 0, 0, 0, NA, NA, 0, 0, 0, 0, NA, NA, NA, NA, 0, NA)),
  ab = list(
    Amat = pattern(1, 0, 0, 0, NA, 1, 0, 0, 0, 0, 1, 0, 0, NA, -0.1, 1),
    Bmat = pattern(NA, 0, 0, 0, 0, NA, 0, 0, NA, 0, NA, 0, 0, 0, NA, NA)
  )
)
for (name in names(models)) {
  search <- list(fit, estmethod = "scoring", max.iter = 5000, conv.crit = 1e-12, maxls = 0.5)
  shocks <- do.call(SVAR, c(search, models[[name]]))
  stopifnot(shocks$iter < 5000)
  structural(name, shocks)
  put(paste0(name, "/estimates"), stacked(shocks[c("A", "B")]))
  put(paste0(name, "/stderr"), stacked(shocks[c("Ase", "Bse")]))
  put(paste0(name, "/ratio"), shocks$LR$statistic)
}

# Zeros. restrict() fits each equation alone, which is maximum likelihood for an exogenous
# block's own equations. So are the others', once they hold the block's current values.
allowed <- matrix(1, 4, 13)
allowed[1:2, c(3, 4, 7, 8, 11, 12)] <- 0
block <- restrict(fit, "manual", resmat = allowed)
put("block/params", Bcoef(block))
put("block/forecast", stacked(predict(block, n.ahead = 8)$fcst)[, 1, ])
given <- VAR(y[, 3:4], p = 3, exogen = `colnames<-`(
  embed(rbind(matrix(0, 3, 2), y[, 1:2]), 4), paste0("block", 1:8)
))
put("block/conditional", Bcoef(given))

# Scattered zeros. Iterated GLS, written out in base R, beside restrict()'s own estimates.
allowed <- matrix(1, 4, 13)
allowed[1, c(3, 7, 11)] <- 0
allowed[3, c(2, 9)] <- 0
allowed[4, 12] <- 0
put("scattered/by_equation", Bcoef(restrict(fit, "manual", resmat = allowed)))
x <- as.matrix(fit$datamat[, -(1:4)])
targets <- as.matrix(fit$datamat[, 1:4])
free <- which(allowed == 1)
precision <- diag(4)
for (round in 1:200) {
  params <- 0 * allowed
  params[free] <- solve(
    kronecker(crossprod(x), precision)[free, free],
    (precision %*% crossprod(targets, x))[free]
  )
  precision <- solve(crossprod(targets - x %*% t(params)))
}
put("scattered/likelihood", params)
