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

# One cohort in every kind of container: 6 samples, 5 genes.
suppressPackageStartupMessages({
  library(Biobase)
  library(SummarizedExperiment)
})
samples <- paste0("s", 1:6)
ids <- sprintf("ENSG%011d", 1:5)
symbols <- c("TP53", "EGFR", "MKI67", "ESR1", "CA9")
counts <- matrix(1:30 * 7L, 5, dimnames = list(ids, samples))
counts[1, 1] <- 16777217L
tpm <- matrix(1:30 / 8, 5, dimnames = dimnames(counts))
clinical <- data.frame(
  time = 1:6 * 10.1,
  status = factor(rep(c("dead", "alive"), 3)),
  seen = as.Date("2020-01-30") + 0:5,
  row.names = samples
)
about <- data.frame(symbol = symbols, length = 1:5 * 100, row.names = ids)

saveRDS(
  ExpressionSet(tpm, AnnotatedDataFrame(clinical), AnnotatedDataFrame(about)), "expression_set.rds"
)
saveRDS(list(GSE1 = ExpressionSet(tpm, AnnotatedDataFrame(clinical))), "list_of_sets.rds")
saveRDS(
  SummarizedExperiment(list(counts = counts, tpm = tpm), rowData = about, colData = clinical),
  "experiment.rds"
)
saveRDS(
  SummarizedExperiment(Matrix::Matrix(tpm, sparse = TRUE), colData = clinical), "sparse_experiment.rds"
)

# As TCGAbiolinks' GDCprepare() lays it out.
ranges <- GRanges("chr1", IRanges(1:5 * 1000, width = 100, names = ids), gene_id = ids, gene_name = symbols)
described <- DataFrame(clinical, site = Rle("Breast", 6), codes = CharacterList(as.list(letters[1:6])))
described$treatments <- rep(list(data.frame(kind = "none")), 6)
data <- SummarizedExperiment(
  list(unstranded = counts, stranded_first = counts %/% 2L, tpm_unstrand = tpm, fpkm_unstrand = tpm * 2),
  rowRanges = ranges, colData = described, metadata = list(bytes = as.raw(1:3))
)
save(data, file = "ranged_experiment.rda")

# As nf-core/rnaseq saves it.
frames <- list(salmon.merged.gene_counts = as.data.frame(counts), salmon.merged.gene_tpm = as.data.frame(tpm))
saveRDS(SummarizedExperiment(frames, rowData = about, colData = clinical), "experiment_of_frames.rds")

by_entrez <- data.frame(unname(tpm), row.names = c(7157L, 1956L, 4288L, 2099L, 768L))
names(by_entrez) <- 101:106
saveRDS(list(expr = by_entrez, pheno = data.frame(clinical, row.names = 101:106)[6:1, ]), "entrez_rows.rds")

durations <- clinical["status"]
durations$in_secs <- as.difftime(clinical$time * 86400, units = "secs")
durations$span <- as.difftime(clinical$time, units = "weeks")
durations$divided_months <- as.difftime(clinical$time * 30, units = "days") / 30
durations$seen <- structure(as.POSIXct(clinical$seen), tzone = "Mars/Olympus")
saveRDS(durations, "durations.rds")

helper <- compiler::cmpfun(function(x, ...) if (x > 1) sum(x, ...) else function(y) x + y)
model <- y ~ x
save(tpm, clinical, about, helper, model, file = "workspace.RData")
save(tpm, clinical, about, helper, file = "workspace_ascii.RData", ascii = TRUE, compress = TRUE, version = 2)
saveRDS(list(expr = as.data.frame(t(tpm)), pheno = clinical[6:1, ]), "list.rds", compress = "bzip2")
saveRDS(list(x = t(tpm), y = survival::Surv(clinical$time, clinical$status == "dead")), "vectors.rds")
saveRDS(list(train = list(x = tpm, y = clinical), test = list(x = tpm[, 1:4], y = clinical[1:4, ])), "two.rds")

typed <- data.frame(
  id = as.character(1:2),
  day = as.Date(c("1969-12-31", NA)),
  instant = as.POSIXct(c("2020-06-01 00:00", "2020-06-01 08:30"), tz = "Europe/Berlin"),
  gap = as.difftime(c(3, 4.5), units = "days"),
  flag = c(TRUE, NA),
  long = bit64::as.integer64(c("1152921504606846977", "2")),
  latin = iconv(c("K\u00f6ln", "a b"), "UTF-8", "latin1"),
  sorted = sort(c(2.5, 1))
)
typed$parts <- as.POSIXlt(c("2020-02-29", NA), tz = "UTC")
saveRDS(typed, "typed.rds")

labelled <- data.frame(
  sample = samples,
  time = clinical$time,
  status = haven::labelled(rep(c(1, 2), 3), c(Dead = 1, Alive = 2)),
  seen = clinical$seen,
  age = haven::labelled(c(50, 61, 999, 72, 45, 58), c(Unknown = 999))
)
labelled$grade <- haven::labelled(c(1, 2, haven::tagged_na("a"), 1, 2, 1), c(low = 1, high = 2))
haven::write_dta(labelled, "clinical.dta")
haven::write_dta(labelled, "clinical_old.dta", version = 10)
labelled$grade <- haven::labelled_spss(c(1, 2, 9, 1, 2, 1), c(low = 1, high = 2, refused = 9), na_values = 9)
haven::write_sav(labelled, "clinical.sav")
saveRDS(labelled, "clinical_haven.rds")
