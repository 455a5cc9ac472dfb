import subprocess
import sys


def test_speaking_and_querying_load_no_scipy_and_a_kernel_still_can(shared_db, tmp_path):
    code = """if True:
        import sys
        from corpusdb.cli.main import build_app

        for words in (["sql", "SELECT 1"], ["synth", "One sentence.", "--out", sys.argv[2]]):
            build_app(words[0])([*words, "--db", sys.argv[1]], standalone_mode=False)
        print("numba" in sys.modules, "scipy" in sys.modules)
        from numba import float32
        from numba.np.arraymath import _get_inner_prod
        from numba.np.linalg import ensure_blas

        ensure_blas()  # As np.dot does. np.convolve takes this product, which rounds otherwise:
        assert _get_inner_prod(float32, float32).__name__ == "_dot_wrap"
    """
    printed = subprocess.check_output([sys.executable, "-c", code, shared_db, tmp_path / "a.wav"])
    assert printed.endswith(b"True False\n")
