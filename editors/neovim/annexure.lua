-- Starts `annexure lsp` for rule files. Set vim.g.annexure_path if the program is not on the PATH.
local client

local function attach(buffer)
  if not (client and vim.lsp.get_client_by_id(client)) then
    local config = { name = "annexure", cmd = { vim.g.annexure_path or "annexure", "lsp" }, root_dir = vim.fn.getcwd() }
    client = (vim.lsp.start or vim.lsp.start_client)(config)
  end
  if client then
    vim.lsp.buf_attach_client(buffer, client)
  end
end

vim.api.nvim_create_autocmd({ "BufRead", "BufNewFile" }, {
  pattern = "*.rule",
  callback = function(event)
    vim.bo[event.buf].filetype = "annexure"
    vim.bo[event.buf].commentstring = "# %s"
    attach(event.buf)
  end,
})
