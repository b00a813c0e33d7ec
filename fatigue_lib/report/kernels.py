"""Execute a notebook with papermill, in this environment's own kernel."""

import logging
import threading
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import nbformat
import papermill
import zmq
from jupyter_client.kernelspec import KernelSpecManager
from jupyter_client.manager import AsyncKernelManager

__all__: list[str] = []


class Kernels:
    """The running kernels, so that Ctrl-C in the main thread can end those of every worker."""

    def __init__(self) -> None:
        self.stopped = threading.Event()
        self._managers: list[AsyncKernelManager] = []
        logging.getLogger("papermill").setLevel(logging.CRITICAL)

    def stop(self) -> None:
        self.stopped.set()
        for manager in list(self._managers):
            if process := getattr(manager.provisioner, "process", None):
                process.kill()

    def execute(
        self, source: Path, parameters: Mapping[str, Any], folder: Path, on_cell: Callable[[], object]
    ) -> tuple[Any, str]:
        """Run a notebook in `folder`. Return it as far as it got, and the error if there was one."""
        notebooks = [nbformat.read(source, as_version=4)]
        # Kernels run side by side, and a user's IPython start-up files must not change a report.
        environment = {
            "OPENBLAS_NUM_THREADS": "1",
            "IPYTHONDIR": str(folder / "ipython"),
            "PYTHONSAFEPATH": "1",
        }
        managers = self._managers

        class OwnKernel(AsyncKernelManager):
            def __init__(self, **options: Any) -> None:
                # With no folders to search, a user's own "python3" kernel cannot win.
                super().__init__(kernel_spec_manager=KernelSpecManager(kernel_dirs=[]), **options)
                self.kernel_spec.env.update(environment)  # type: ignore[union-attr]
                if self.has_trait("transport_encryption") and zmq.has("curve"):
                    self.transport_encryption = "auto"
                managers.append(self)

        def before_cell(**_: Any) -> None:
            if self.stopped.is_set():
                raise InterruptedError

        try:
            papermill.execute_notebook(
                notebooks[0],
                None,  # papermill would expand any braces in a path
                parameters=dict(parameters),
                kernel_name="python3",
                progress_bar=False,
                request_save_on_cell_execute=False,
                kernel_manager_class=OwnKernel,
                shutdown_kernel="immediate",
                resources={"metadata": {"path": str(folder)}},  # `cwd` would move every thread
                on_notebook_start=lambda notebook: notebooks.append(notebook),
                on_cell_start=before_cell,
                on_cell_executed=lambda **_: on_cell(),
            )
        except papermill.PapermillExecutionError as error:
            return _tidy(notebooks[-1]), f"cell {error.exec_count}: {error.ename}: {error.evalue}"
        except Exception as error:  # the kernel died or never started
            return _tidy(notebooks[-1]), f"{type(error).__name__}: {error}"
        return _tidy(notebooks[-1]), ""


def _tidy(notebook: Any) -> Any:
    """Drop what differs from run to run: times, versions, random ids and the chunks of a stream."""
    notebook.metadata.pop("papermill", None)
    notebook.metadata["language_info"] = nbformat.from_dict({"name": "python", "pygments_lexer": "ipython3"})
    for cell in notebook.cells:
        tags = cell.metadata.get("tags")
        cell.metadata = nbformat.from_dict({"tags": tags} if tags else {})
        if tags and "injected-parameters" in tags:
            cell.id = "injected-parameters"
        merged: list[Any] = []
        for output in cell.get("outputs", []):
            if merged and output.output_type == "stream" and merged[-1].get("name") == output.name:
                merged[-1].text += output.text
            else:
                merged.append(output)
        if merged:
            cell.outputs = merged
    return notebook
