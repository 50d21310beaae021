"""The readers of ARFF, JSON, Parquet, workbooks and statistical packages' files."""
