# Compile and fit catch_at_age.cpp in the folder given, which also holds inputs.R. Prints CPU seconds and results.
setwd(commandArgs(TRUE)[1])
cpu <- function(times) sum(times[c("user.self", "sys.self", "user.child", "sys.child")])
source("inputs.R")
suppressMessages(library(TMB))
fit <- function(model) {
  best <- nlminb(start, model$fn, model$gr, lower = lower, upper = upper, control = list(iter.max = 5000, eval.max = 9000))
  list(best = best, hessian = optimHess(best$par, model$fn, model$gr))
}
first <- system.time({
  compile("catch_at_age.cpp")
  dyn.load(dynlib("catch_at_age"))
  model <- MakeADFun(data, parameters, silent = TRUE)
  start <- model$par
  found <- fit(model)
})
again <- min(replicate(3, cpu(system.time(solve(fit(model)$hessian)))))
errors <- sdreport(model, found$best$par, found$hessian)
cat("\n", format(c(cpu(first), again, found$best$objective, tail(errors$value, 1), tail(errors$sd, 1)), digits = 12), "\n")
