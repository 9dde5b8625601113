# The R side of peers.py: Rscript peers.R CASE FOLDER. Prints the seconds, then the answer.
arguments <- commandArgs(trailingOnly = TRUE)
read_matrix <- function(name) {
  file <- file(file.path(arguments[2], name), "rb")
  on.exit(close(file))
  shape <- readBin(file, "double", 2)
  matrix(readBin(file, "double", prod(shape)), shape[1], byrow = TRUE)
}
timed <- function(work, repeats, clock = "elapsed") {
  answer <- work()
  seconds <- replicate(repeats, system.time(work())[[clock]])
  cat(sprintf("%.17g", c(median(seconds), answer)), "\n")
}
x <- read_matrix("x")

# A1 for each given order of the whitened rows. The whitening and B are given, and are not timed.
a1_loop <- function(median_of) {
  orders <- read_matrix("orders") + 1
  root <- read_matrix("root")
  slots <- split(seq_len(nrow(x)), rep(1:3, each = nrow(x) / 3))
  function() apply(orders, 1, function(order) {
    medians <- t(sapply(slots, function(slot) median_of(x[order[slot], ])))
    nrow(x) / 3 * sum((sweep(medians, 2, colMeans(medians)) %*% root)^2)
  })
}

# Two crossed factors and a covariate. Its answer is the residual sum of squares.
adonis <- function() {
  design <- setNames(as.data.frame(read_matrix("design")), c("a", "b", "covariate"))
  permutations <- read_matrix("permutations")[1]
  function() vegan::adonis2(x ~ covariate + factor(a) * factor(b), design, permutations,
                            method = "euclidean", by = "terms")["Residual", "SumOfSqs"]
}

bagplot <- function() {
  set.seed(1)
  found <- aplpack::compute.bagplot(x, approx.limit = read_matrix("limit")[1])
  widths <- function(ring) apply(ring, 2, function(side) diff(range(side)))
  c(found$center, widths(found$hull.bag), widths(found$hull.loop))
}

# Only the fit is timed. The answer is the share of its own rows that it gets right.
linda <- function() {
  groups <- factor(read_matrix("groups"))
  right <- mean(rrcov::predict(rrcov::Linda(x, groups))@classification == groups)
  function() { rrcov::Linda(x, groups); right }
}

switch(arguments[1],
  halfspace = timed(function() ddalpha::depth.halfspace(x, x, exact = TRUE), 3),
  bagplot = timed(bagplot, 3),
  projection = timed(function() quantile(
    ddalpha::depth.projection(x, x, method = "random", num.directions = 1000), c(0.1, 0.5, 0.9)), 7),
  icsnp_loop = timed(a1_loop(ICSNP::spatial.median), 3),
  pcapp_loop = timed(a1_loop(function(rows) pcaPP::l1median_NLM(rows)$par), 3),
  dumbgen = timed(function() ICSNP::duembgen.shape(x), 5),
  adonis = timed(adonis(), 3, "user.self"),
  linda = timed(linda(), 5),
  median = timed(function() pcaPP::l1median_NLM(x)$par, 5),
  s = timed(function() rrcov::getCov(rrcov::CovSest(x)), 3)
)
