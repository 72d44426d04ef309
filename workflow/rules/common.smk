settings, caption, data_files = study.settings, study.caption, study.data_files
recorded = study.recorded  # marks a rule as ours: its record says when it runs

STYLE = settings("style", "width_mm", "font_size", "font")
NETWORK_FILE = ("file", "columns", "header", "delimiter", "encoding", "sheet")
FORMATS = "pdf|png|svg"
PAPERS, EXACT = "The paper's figures", "Exact companions"


def in_report(path, text, category):
    label = path.removeprefix("figures/").removesuffix(".{format}")
    return report(path, f"../report/{text}.rst", category=category, labels={"figure": label})


def simulation_memory(nodes=0):
    """Megabytes for one thread: a tree at the limit, or a graph of mean degree up to 10."""
    return max(1500, nodes // 2000)
