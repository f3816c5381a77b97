# Writes the synthetic R files in this folder. Run it here: Rscript make_tables.R
patients <- data.frame(
  time = c(10L, 20L, 30L),
  status = factor(c("dead", "alive", "dead")),
  site = c("K\u00f6ln", NA, "Oslo"),
  row.names = c("s1", "s2", "s3")
)
genes <- data.frame(TP53 = c(1 / 3, NA, 2.5), `A1BG-AS1` = c(4L, 5L, NA), check.names = FALSE)

tibble <- cbind(sample = rownames(patients), patients, genes, row.names = NULL)
class(tibble) <- c("tbl_df", "tbl", "data.frame")
saveRDS(tibble, "tibble.rds")

matrix <- t(as.matrix(genes))
colnames(matrix) <- rownames(patients)
saveRDS(matrix, "matrix.rds", compress = "xz")
save(patients, file = "frame.RData")
