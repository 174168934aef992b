# Fits LBSPR to each column of a table of counts (the first column holds the midpoints). Prints CPU seconds, then SPR.
if (!requireNamespace("LBSPR", quietly = TRUE)) quit(status = 3)
suppressMessages(library(LBSPR))
table <- as.matrix(read.csv(commandArgs(trailingOnly = TRUE)[1], header = FALSE))
life <- new("LB_pars", verbose = FALSE)
life@Linf <- 100; life@MK <- 1.5; life@L50 <- 66; life@L95 <- 70; life@L_units <- "cm"
lengths <- new("LB_lengths", verbose = FALSE)
lengths@LMids <- table[, 1]
lengths@LData <- table[, -1]
lengths@NYears <- ncol(table) - 1
lengths@Years <- seq_len(ncol(table) - 1)
invisible(LBSPRfit(life, lengths, yrs = 1, verbose = FALSE))
seconds <- system.time(fit <- LBSPRfit(life, lengths, verbose = FALSE))
cat(seconds[["user.self"]] + seconds[["sys.self"]], fit@SPR, "\n")
