from tcga_cuts.cli import main

if __name__ == "__main__":
    main(prog_name="tcga-cuts")
